import * as vscode from 'vscode';
import { DEFAULT_SETTINGS, type Settings } from '../engine/context';

/** The settings that every call to the engine carries. */
export function sharedSettings(): Settings {
  const configuration = vscode.workspace.getConfiguration('certscope');
  return { ...DEFAULT_SETTINGS, nameOrder: configuration.get('nameOrder', DEFAULT_SETTINGS.nameOrder) };
}
