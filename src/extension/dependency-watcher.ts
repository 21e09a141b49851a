import { statSync } from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';

/** A spreadsheet saves in several steps: it may delete the file, write it in pieces, and rename. */
const SETTLE_MILLISECONDS = 200;

/** Tells when another program has changed one of a set of files, in the workspace or outside it. */
export class DependencyWatcher implements vscode.Disposable {
  /** Each file's size and time when it was last dealt with. */
  private stamps = new Map<string, string>();
  private readonly folders = new Map<string, vscode.Disposable>();
  private timer?: ReturnType<typeof setTimeout>;

  constructor(private readonly changed: () => void) {}

  watch(files: string[]): void {
    const paths = files.map((file) => vscode.Uri.file(file).fsPath);
    this.stamps = new Map(paths.map((file) => [file, this.stamps.get(file) ?? stamp(file)]));
    const wanted = new Set(paths.map((file) => path.dirname(file)));
    for (const [folder, watcher] of this.folders) {
      if (wanted.has(folder)) continue;
      watcher.dispose();
      this.folders.delete(folder);
    }
    for (const folder of wanted)
      if (!this.folders.has(folder)) this.folders.set(folder, this.watchFolder(folder));
  }

  /** Whether this is one of the files. Its save in the editor is then not reported as a change. */
  noteSave({ scheme, fsPath }: vscode.Uri): boolean {
    if (scheme !== 'file' || !this.stamps.has(fsPath)) return false;
    this.stamps.set(fsPath, stamp(fsPath));
    return true;
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.watch([]);
  }

  /** A file's own name would be read as a pattern, so its whole folder is watched. */
  private watchFolder(folder: string): vscode.Disposable {
    const watcher = vscode.workspace.createFileSystemWatcher(
      new vscode.RelativePattern(vscode.Uri.file(folder), '*'),
    );
    for (const event of [watcher.onDidChange, watcher.onDidCreate, watcher.onDidDelete]) {
      event(({ fsPath }) => {
        if (!this.stamps.has(fsPath)) return;
        clearTimeout(this.timer);
        this.timer = setTimeout(() => this.compare(), SETTLE_MILLISECONDS);
      });
    }
    return watcher;
  }

  private compare(): void {
    const before = this.stamps;
    this.stamps = new Map([...before.keys()].map((file) => [file, stamp(file)]));
    if ([...before].some(([file, old]) => this.stamps.get(file) !== old)) this.changed();
  }
}

function stamp(file: string): string {
  try {
    const { size, mtimeMs } = statSync(file);
    return `${size} ${mtimeMs}`;
  } catch {
    return 'missing';
  }
}
