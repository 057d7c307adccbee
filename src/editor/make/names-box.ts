import * as vscode from 'vscode';
import type { Recipe } from '../../engine/make/recipe';
import { withoutLinks } from '../messages';
import type { Services } from '../services';

export interface NamesAnswer {
  text: string;
  /** The user asked for the full form. */
  wantsForm: boolean;
}

const FORM_BUTTON = { iconPath: new vscode.ThemeIcon('settings-gear'), tooltip: 'All Options' };

/** The one question of the quick way. It says how each name is understood, and takes none that would be refused. */
export function askNames(
  { engine }: Services,
  title: string,
  recipe: Recipe,
  value: string,
): Promise<NamesAnswer | undefined> {
  const box = vscode.window.createInputBox();
  const prompt =
    recipe.kind === 'ca'
      ? 'The name of the new CA.'
      : 'The names that it is for: hosts, wildcards, IP addresses, e-mail addresses or URIs, with spaces between.';
  Object.assign(box, { title, prompt, value, ignoreFocusOut: true, buttons: [FORM_BUTTON] });

  async function check(text: string): Promise<boolean> {
    const { problems, names } = await engine.call('previewRecipe', { ...recipe, names: [text] });
    if (text !== box.value) return false;
    const [problem] = Object.values(problems);
    const setting = problem === problems.defaultSubject ? ' Correct the setting certscope.defaultSubject.' : '';
    box.validationMessage = problem && withoutLinks(problem + setting);
    box.prompt = withoutLinks(names.map(({ type, text }) => `${type} ${text}`).join(' · ')) || prompt;
    return !problem;
  }

  return new Promise<NamesAnswer | undefined>((resolve, reject) => {
    box.onDidChangeValue((text) => void check(text).catch(reject));
    box.onDidAccept(() => {
      const text = box.value;
      check(text).then((isSound) => isSound && resolve({ text, wantsForm: false }), reject);
    });
    box.onDidTriggerButton(() => resolve({ text: box.value, wantsForm: true }));
    box.onDidHide(() => resolve(undefined));
    box.show();
  }).finally(() => {
    box.dispose();
  });
}
