import path from 'node:path';
import type * as vscode from 'vscode';
import type { Engine, RunListener, RunRequest } from '../experiment/engine-api';
import { PageConnection, type Editor } from '../webview/connection';
import { enginePath } from './locations';
import { bestRuns, tally, type BestRun, type Tally } from './outcomes';

/** The part of a file to run; empty for all of it. */
export type Scope = Pick<RunRequest, 'experiment' | 'objective'>;

/** Something learnt from a run, with that run's scope. */
export interface Outcome<Value> {
  value: Value;
  scope: Scope;
}

/** All that the editor knows of the results of one document. */
export class FileResults {
  readonly path: string;
  readonly name: string;
  readonly connection: PageConnection;
  /** Of the latest run. */
  scope: Scope = {};
  /** The text that gave the results. */
  text?: string;
  /** The files that the document imports or reads. */
  dependencies: string[] = [];
  /** These outlast a run of another part of the same text. */
  objectives = new Map<string, Outcome<BestRun>>();
  experiments = new Map<string, Outcome<Tally>>();

  constructor(
    readonly uri: vscode.Uri,
    private readonly engine: Engine,
    editor: (results: FileResults) => Editor,
  ) {
    this.path = enginePath(uri);
    this.name = path.basename(this.path);
    this.connection = new PageConnection(engine, this.path, editor(this));
  }

  /** Call as a run starts, and give its events to the listener. */
  begin(text: string, scope: Scope): RunListener {
    this.scope = scope;
    const toPage = this.connection.begin();
    const before = { text: this.text, objectives: this.objectives, experiments: this.experiments };
    return (event) => {
      if (this.scope !== scope) return;
      toPage(event);
      if (event.kind === 'dependencies') this.dependencies = event.files.filter((file) => file !== this.path);
      if (event.kind === 'plans') {
        if (text !== this.text) this.forgetOutcomes();
        this.text = text;
      }
      if (event.kind === 'restored') Object.assign(this, before);
      if (event.kind === 'done') this.recordOutcomes();
    };
  }

  forgetOutcomes(): void {
    this.objectives = new Map();
    this.experiments = new Map();
  }

  /** As much of the solution as the engine has at hand. */
  async solution({ experiment, index, run }: BestRun): Promise<number[]> {
    if (run.x) return run.x;
    const [detail] = await this.engine.details({ file: this.path, experiment }, [index]).catch(() => []);
    return detail?.x ?? [];
  }

  private recordOutcomes(): void {
    const { scope } = this;
    const { experiments, planned } = this.connection.session;
    if (!planned) return;
    for (const [name, value] of bestRuns(experiments, this.path)) this.objectives.set(name, { value, scope });
    if (scope.objective !== undefined) return;
    for (const results of experiments) {
      const value = tally([results]);
      if (value.finished > 0) this.experiments.set(results.plan.name, { value, scope });
    }
  }
}
