import editorTests from '../../test/e2e/vitest.config.js';

export default { ...editorTests, test: { ...editorTests.test, include: ['scripts/pictures/pictures.ts'] } };
