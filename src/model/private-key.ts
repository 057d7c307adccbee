import type { PublicKey } from './public-key';

/** A private key in the clear. Its bytes are in a private field, which no log, JSON or message to a page can copy. */
export class PrivateKey {
  readonly kind = 'private-key';
  readonly #pkcs8: Uint8Array;

  constructor(
    pkcs8: Uint8Array,
    readonly publicKey: PublicKey,
    /** How it was stored: `PKCS#8`, `PKCS#1`, `SEC1`, `OpenSSH`, `JWK`. */
    readonly format: string,
  ) {
    this.#pkcs8 = pkcs8;
  }

  /** As unencrypted PKCS#8, whatever it was stored as. */
  reveal(): Uint8Array {
    return this.#pkcs8;
  }
}
