import { homedir } from 'node:os';
import path from 'node:path';
import * as vscode from 'vscode';

export function positiveSetting(name: string): number | undefined {
  const value = vscode.workspace.getConfiguration('nadir').get(name);
  return typeof value === 'number' && value >= 1 ? Math.floor(value) : undefined;
}

function textSetting(name: string): string | undefined {
  const value = vscode.workspace.getConfiguration('nadir').get(name);
  return (typeof value === 'string' && value.trim()) || undefined;
}

/** A relative path starts from the workspace's first folder, and `~` is the home folder. */
function absolute(written: string): string {
  const base = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? homedir();
  return path.resolve(base, written.replace(/^~(?=$|[\\/])/, homedir));
}

export function sifFolder(): string | undefined {
  const folder = textSetting('sifFolder');
  return folder && absolute(folder);
}

/** An absolute path, or a name to find on PATH. */
export function pythonSetting(): string | undefined {
  const python = textSetting('python');
  return python && /[\\/]/.test(python) ? absolute(python) : python;
}
