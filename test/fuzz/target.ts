import { CertscopeError } from '../../src/base/error';

export interface Target {
  name: string;
  /** Valid inputs. */
  seeds(): Uint8Array[] | Promise<Uint8Array[]>;
  /** May throw only a `CertscopeError`. */
  run(bytes: Uint8Array): unknown;
}

/** The kind of crash that an input causes, if any: the error's class and where it was thrown. */
export async function crashOf(target: Target, input: Uint8Array): Promise<string | undefined> {
  try {
    await target.run(input);
    return undefined;
  } catch (error) {
    if (error instanceof CertscopeError) return undefined;
    return `${error?.name} ${String(error?.stack)
      .split('\n')
      .find((line) => /^\s+at /.test(line))
      ?.trim()}`;
  }
}

/** Cuts out ever smaller pieces for as long as the crash stays the same. */
export async function smallest(target: Target, input: Buffer, crash: string): Promise<Buffer> {
  let tries = 5000;
  for (let size = input.length >> 1; size > 0; size >>= 1) {
    for (let at = 0; at < input.length && tries-- > 0;) {
      const shorter = Buffer.concat([input.subarray(0, at), input.subarray(at + size)]);
      if ((await crashOf(target, shorter)) === crash) input = shorter;
      else at += size;
    }
  }
  return input;
}
