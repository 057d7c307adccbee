// The entry point that VS Code calls inside the extension host.
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export async function run(): Promise<void> {
  const { default: Mocha } = await import('mocha');
  const mocha = new Mocha({ timeout: 120_000, slow: 2000, color: false, forbidOnly: true, forbidPending: true });
  for (const name of readdirSync(__dirname)) if (name.endsWith('.test.cjs')) mocha.addFile(join(__dirname, name));

  const { passes, failures } = await new Promise<Mocha.Stats>((resolve) => {
    const runner = mocha.run(() => resolve(runner.stats!));
  });
  // The same fields as in the JSON report of vitest.
  writeFileSync(process.env.CERTSCOPE_RESULT!, JSON.stringify({ numPassedTests: passes, numFailedTests: failures }));
}
