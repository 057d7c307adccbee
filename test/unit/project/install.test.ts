import { cpSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { makeLeaf, projectRoot, run, scratch } from '../../support';

const leaf = makeLeaf();
// npm builds as it packs, which must not happen to the dist/ that other tests are running.
const checkout = scratch();
const npm = (cwd: string, ...args: string[]) => run('npm', [...args, '--no-audit', '--prefer-offline'], { cwd });

beforeAll(() => {
  for (const name of readdirSync(projectRoot)) {
    if (/^(node_modules|dist|out|\.git|\.vscode-test)$/.test(name)) continue;
    cpSync(join(projectRoot, name), join(checkout, name), { recursive: true });
  }
  const settings = ['user.name=Test', 'user.email=test@example.com', 'commit.gpgsign=false'].flatMap((s) => ['-c', s]);
  for (const args of ['init', 'add .', 'commit -m All'])
    run('git', [...settings, ...args.split(' ')], { cwd: checkout });
});

function expectWorkingCommand(source: string): void {
  const cwd = scratch({ 'package.json': '{}' });
  npm(cwd, 'install', source);
  const report = run(join(cwd, 'node_modules/.bin/certscope'), ['inspect', '--json', leaf.path], { cwd }).json;
  expect(report.files[0].objects[0].serial).toBe(leaf.serial.toLowerCase());
  // SQLite is a file of WebAssembly beside the bundles.
  const save = ['scan', scratch({ 'site.pem': leaf.pem }), '--save', 'first', '--store', 'store.sqlite'];
  expect(run(join(cwd, 'node_modules/.bin/certscope'), save, { cwd }).stderr).toMatch('with 1 entry');
  expect(readdirSync(join(cwd, 'node_modules')).filter((name) => !name.startsWith('.'))).toEqual(['certscope']);
  expect(readdirSync(join(cwd, 'node_modules/certscope'))).not.toContain('src');
}

test('the packed tarball gives a working command', () => {
  const modules = join(checkout, 'node_modules');
  symlinkSync(join(projectRoot, 'node_modules'), modules);
  const [{ filename }] = npm(checkout, 'pack', '--json').json;
  rmSync(modules);
  expectWorkingCommand(join(checkout, filename));
});

test('a git URL gives a working command', { timeout: 600_000 }, () => {
  expectWorkingCommand(`git+${pathToFileURL(checkout)}`);
});
