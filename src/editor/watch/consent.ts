import * as vscode from 'vscode';
import { listed, plural } from '../../base/text';
import type { Listed } from './settings';

const KEY = 'watch.consent';
/** No more than this are named in full by a notification. Nobody agrees to a host that they were not shown. */
const NAMED = 4;

/** Which endpoints of this workspace the user lets Certscope contact. The workspace's files cannot set it. */
export class Consent {
  private readonly asked = new Set<string>();

  constructor(
    private readonly memento: vscode.Memento,
    private readonly onChange: () => void,
  ) {}

  allows({ name, isFromWorkspace }: Listed): boolean {
    return !isFromWorkspace || this.answers().get(name) === true;
  }

  async record(endpoints: readonly Listed[], isAllowed: (endpoint: Listed) => boolean): Promise<void> {
    const answers = this.answers();
    for (const endpoint of endpoints) answers.set(endpoint.name, isAllowed(endpoint));
    await this.memento.update(KEY, [...answers]);
    this.onChange();
  }

  /** Asks about those that have no answer. A question that is dismissed comes again with the next window. */
  async ask(endpoints: readonly Listed[]): Promise<void> {
    const answers = this.answers();
    const open = endpoints.filter(
      ({ name, isFromWorkspace }) => isFromWorkspace && !answers.has(name) && !this.asked.has(name),
    );
    if (!open.length) return;
    for (const { name } of open) this.asked.add(name);
    const isFew = open.length <= NAMED;
    const what = isFew
      ? listed(
          open.map(({ name }) => name),
          NAMED,
        )
      : plural(open.length, 'endpoint');
    const message = `This workspace lists ${what} to watch. May Certscope connect on a schedule?`;
    const answer = await vscode.window.showInformationMessage(message, isFew ? 'Watch' : 'Choose…', "Don't Watch");
    if (answer === 'Choose…') await this.choose(open);
    else if (answer) await this.record(open, () => answer === 'Watch');
  }

  private async choose(endpoints: readonly Listed[]): Promise<void> {
    const options = { title: 'Which endpoints may Certscope connect to?', canPickMany: true } as const;
    const chosen = await vscode.window.showQuickPick(
      endpoints.map(({ name }) => name),
      options,
    );
    if (chosen) await this.record(endpoints, ({ name }) => chosen.includes(name));
  }

  private answers(): Map<string, boolean> {
    return new Map(this.memento.get<[string, boolean][]>(KEY, []));
  }
}
