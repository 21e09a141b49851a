import { beforeEach, expect, it, vi } from 'vitest';
import { EditorPrograms } from '../../src/extension/programs';

const editor = vi.hoisted(() => ({ trusted: true, setting: '', extension: undefined, ask: vi.fn() }));

vi.mock('vscode', () => ({
  Uri: { file: (fsPath) => ({ fsPath }) },
  commands: { executeCommand() {} },
  window: { showWarningMessage: editor.ask },
  extensions: { getExtension: () => editor.extension },
  workspace: {
    get isTrusted() {
      return editor.trusted;
    },
    workspaceFolders: [{ uri: { fsPath: '/project' } }],
    getWorkspaceFolder: ({ fsPath }) =>
      fsPath.startsWith('/project/') ? { uri: { fsPath: '/project' } } : undefined,
    getConfiguration: () => ({ get: () => editor.setting }),
  },
}));

let programs: EditorPrograms;
const allows = (file, mayAsk = false) => programs.allows(file, ['program("./a")'], mayAsk);

beforeEach(() => {
  const state = new Map();
  programs = new EditorPrograms({
    get: (key, other) => state.get(key) ?? other,
    update: state.set.bind(state),
  });
  editor.trusted = true;
  editor.ask.mockReset().mockResolvedValue('Allow');
});

it('asks once for a workspace folder, and for each file outside one', async () => {
  expect(await allows('/project/a.nadir')).toBe(false);
  expect(await Promise.all([allows('/project/a.nadir', true), allows('/project/b.nadir', true)])).toEqual([
    true,
    true,
  ]);
  expect(editor.ask).toHaveBeenCalledOnce();
  expect(await allows('/project/sub/c.nadir')).toBe(true);
  expect(await allows('/downloads/a.nadir', true)).toBe(true);
  expect(await allows('/downloads/b.nadir')).toBe(false);
  editor.trusted = false;
  expect(await allows('/project/a.nadir', true)).toBe(false);
});

it("takes the setting, and then the Python extension's choice", async () => {
  expect(await programs.python('/project/a.nadir')).toBeUndefined();
  const environments = {
    getActiveEnvironmentPath: () => ({ path: '/env' }),
    resolveEnvironment: async ({ path }) => ({ executable: { uri: { fsPath: `${path}/bin/python` } } }),
  };
  editor.extension = { activate: async () => ({ environments }) };
  expect(await programs.python('/project/a.nadir')).toBe('/env/bin/python');
  editor.setting = '.venv/bin/python';
  expect(await programs.python('/project/a.nadir')).toBe('/project/.venv/bin/python');
  editor.trusted = false;
  await expect(programs.python('/project/a.nadir')).rejects.toThrow('Restricted Mode');
});
