import type * as vscode from 'vscode';
import { FEATURES } from './features';
import { createServices } from './services';

export function activate(extension: vscode.ExtensionContext): void {
  const services = createServices(extension);
  for (const feature of FEATURES) feature.activate(services);
}
