import { homedir } from 'node:os';
import path from 'node:path';
import * as vscode from 'vscode';

export function positiveSetting(name: string): number | undefined {
  const value = vscode.workspace.getConfiguration('nadir').get(name);
  return typeof value === 'number' && value >= 1 ? Math.floor(value) : undefined;
}

/** As an absolute path: a relative one starts from the workspace's first folder, and `~` is the home folder. */
export function sifFolder(): string | undefined {
  const folder = vscode.workspace.getConfiguration('nadir').get('sifFolder');
  if (typeof folder !== 'string' || folder.trim() === '') return undefined;
  const base = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? homedir();
  return path.resolve(base, folder.trim().replace(/^~(?=$|[\\/])/, homedir));
}
