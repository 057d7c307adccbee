import { contextFor } from '../../../src/cli/options';
import { overview } from '../../../src/engine/viewer/overview';

export const context = await contextFor({});

let files = 0;

/** What a page is sent for its first paint, as text and decoded, with what the host keeps. */
export async function opened(content, request = {}) {
  const source = { path: `/file-${++files}`, bytes: Buffer.from(content) };
  const { json, ...kept } = await overview({ source, ...request }, context);
  const sent = Buffer.from(json).toString();
  const { file, first } = JSON.parse(sent);
  return { ...kept, sent, file, first, request: { source, id: first?.item.id } };
}
