import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import * as vscode from 'vscode';
import { diskHost } from '../data/disk';
import { pick } from './commands';
import { FIT_MODELS, fitColumns, fitSource, type GroupChoice, groupColumns } from './fit-models';
import { LANGUAGE } from './locations';
import { TEMPLATES } from './templates';

const CHOICES = [
  { id: 'objective', label: 'Minimize a function', detail: 'An objective, solved by the default method' },
  {
    id: 'comparison',
    label: 'Compare methods',
    detail: 'Several methods on your problems and standard ones',
  },
  { id: 'method', label: 'Try a new method', detail: 'Your own conjugate gradient formula' },
  { id: 'equations', label: 'Solve equations', detail: 'A system, and a projection method of your own' },
  { id: 'penalty', label: 'Minimize with a penalty', detail: 'The lasso, and a proximal method of your own' },
  {
    id: 'constraints',
    label: 'Handle constraints yourself',
    detail: 'A set with its own projection, and methods that see the constraints',
  },
  {
    id: 'fit',
    label: 'Fit a model to a CSV file',
    detail: 'A usual model, through two columns of a text or Excel table',
  },
  {
    id: 'sample',
    label: 'Fit a model to a sample table',
    detail: 'Made-up temperatures of a cup as it cools',
  },
] as const;

const NO_GROUPS = { label: 'No groups', description: 'One curve for all the rows' };

type TemplateId = (typeof CHOICES)[number]['id'];

/** Asks which of `ids` is wanted, or which of all if they name none. */
export async function chooseTemplate(ids: unknown[]): Promise<TemplateId | undefined> {
  const named = CHOICES.filter(({ id }) => ids.includes(id));
  if (named.length === 1) return named[0].id;
  return (await pick(named.length > 0 ? named : CHOICES, { title: 'New Experiment' }))?.id;
}

/** Returns the new document, which is untitled when no folder is open, or undefined if the user backs out. */
export async function newExperiment(
  id: TemplateId,
  copySample: () => Promise<string>,
): Promise<vscode.TextDocument | undefined> {
  if (id === 'fit' || id === 'sample') {
    const table = await (id === 'fit' ? chooseTable() : copySample());
    return table === undefined ? undefined : newFit(table);
  }
  const content = TEMPLATES[id];
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
  if (folder) return createFile(folder, `my-${id}`, content);
  return vscode.workspace.openTextDocument({ language: LANGUAGE, content });
}

/** Numbers the name if it is taken. */
async function createFile(folder: string, name: string, content: string): Promise<vscode.TextDocument> {
  let file = path.join(folder, `${name}.nadir`);
  for (let copy = 2; existsSync(file); copy++) file = path.join(folder, `${name}-${copy}.nadir`);
  await writeFile(file, content, { flag: 'wx' });
  return vscode.workspace.openTextDocument(file);
}

async function chooseTable(): Promise<string | undefined> {
  const chosen = await vscode.window.showOpenDialog({
    title: 'Choose the data to fit',
    defaultUri: vscode.workspace.workspaceFolders?.[0]?.uri,
    filters: { Tables: ['csv', 'tsv', 'txt', 'dat', 'xlsx', 'json', 'jsonl', 'ndjson', 'npy'] },
  });
  return chosen?.[0]?.fsPath;
}

/** The file is written beside its data, which it names by a relative path. */
async function newFit(table: string): Promise<vscode.TextDocument | undefined> {
  const { dir, base, name } = path.parse(table);
  const columns = fitColumns(table, diskHost());
  if (columns.length < 2)
    throw new Error(`A fit needs two columns of numbers, and ${base} has ${columns.length}.`);
  const input = await pick(columns, { title: "Which column is the model's input?" });
  if (!input) return undefined;
  const others = columns.filter((column) => column !== input);
  const output =
    others.length === 1 ? others[0] : await pick(others, { title: 'Which column should it predict?' });
  if (!output) return undefined;
  const title = `Which model gives ${output.label} from ${input.label}?`;
  const model = await pick(FIT_MODELS, { title, matchOnDescription: true });
  if (!model) return undefined;
  const create = (groups?: Parameters<typeof fitSource>[4]): Promise<vscode.TextDocument> =>
    createFile(dir, `${name}-fit`, fitSource(base, input, output, model, groups));
  const offered = groupColumns(table, diskHost()).filter(
    ({ key }) => key !== input.key && key !== output.key,
  );
  if (offered.length === 0) return create();
  const column = await pick<GroupChoice | typeof NO_GROUPS>([NO_GROUPS, ...offered], {
    title: 'Is there a curve for each group of a column?',
  });
  if (!column || !('key' in column)) return column && create();
  const shared = await vscode.window.showQuickPick(model.unknowns.split(' '), {
    title: 'Which parameters do all the groups share?',
    placeHolder: `In ${model.description}, each group gets its own value of the others.`,
    canPickMany: true,
    ignoreFocusOut: true,
  });
  return shared && create({ column, shared });
}
