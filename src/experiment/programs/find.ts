/** Finds an interpreter or a command. The present folder is never searched, as a download may have filled it. */
import { accessSync, constants, statSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../system/paths';

export interface SearchPlace {
  env: NodeJS.ProcessEnv;
  platform: NodeJS.Platform;
}

const INSTALL_PYTHON: Partial<Record<NodeJS.Platform, string>> = {
  win32: 'winget install Python.Python.3.13',
  darwin: 'brew install python',
};

function isExecutable(file: string, { platform }: SearchPlace): boolean {
  // An app of the Microsoft Store is a link that can be started, but not followed.
  const isStoreApp = platform === 'win32' && isInStoreFolder(file);
  return attempt(() => (accessSync(file, constants.X_OK), isStoreApp || statSync(file).isFile())) ?? false;
}

function isInStoreFolder(file: string): boolean {
  return path.basename(path.dirname(file)).toLowerCase() === 'windowsapps';
}

/** Every match of a path or of a name on PATH, the first being the one that a shell would start. */
export function findCommands(command: string, place: SearchPlace = process): string[] {
  const folders = (place.env.PATH ?? '').split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  const stems = /[/\\]/.test(command)
    ? [path.resolve(command)]
    : folders.map((folder) => path.join(folder, command));
  const ending = place.platform === 'win32' && !/\.exe$/i.test(command) ? '.exe' : '';
  return stems.map((stem) => stem + ending).filter((file) => isExecutable(file, place));
}

/** `chosen` is the editor's. One that is named but absent is a fault, since another would give other results. */
export function findPython(chosen?: string, place: SearchPlace = process): string | { fault: string } {
  const named = chosen || place.env.NADIR_PYTHON;
  if (named) {
    const remedy = chosen ? 'Choose one with the setting nadir.python' : 'Set NADIR_PYTHON to its program';
    return findCommands(named, place)[0] ?? { fault: `There is no Python at ${named}. ${remedy}.` };
  }
  const names = place.platform === 'win32' ? ['python', 'py'] : ['python3', 'python'];
  // Windows comes with a python.exe that only opens its store. A real one has pip beside it.
  const isStub = (file: string): boolean =>
    isInStoreFolder(file) && !isExecutable(path.join(path.dirname(file), 'pip.exe'), place);
  const install = INSTALL_PYTHON[place.platform] ?? 'sudo apt install python3 python3-scipy';
  return (
    names.flatMap((name) => findCommands(name, place)).find((file) => !isStub(file)) ?? {
      fault: `It needs Python, and there is none on PATH. Install it with: ${install}`,
    }
  );
}
