// `npm run pictures` draws the icon, and photographs the installed extension on the demo workspace.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, test } from 'vitest';
import { projectRoot } from '../../test/support';
import { useWorkbench } from '../../test/support/editor/workbench';
import { writeDemo } from '../demo/workspace.mjs';

const code = useWorkbench();
const media = (name) => join(projectRoot, 'media', name);
const photograph = (name) => code.page.screenshot({ path: media(`pictures/${name}.png`) });

beforeAll(async () => {
  await writeDemo(code.folder);
  await code.page.setViewportSize({ width: 1200, height: 700 });
});

test('icon', async () => {
  const page = await code.page.context().browser().newPage({ viewport: { width: 256, height: 256 } });
  await page.setContent(`<body style="margin:0">${readFileSync(join(import.meta.dirname, 'icon.svg'))}`);
  await page.screenshot({ path: media('icon.png'), omitBackground: true });
  await page.close();
});
