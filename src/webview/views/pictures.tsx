/** Matrices of unknowns as pictures, beside the objective's known matrices. */
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { runIndex, variableName } from '../../experiment/api/results';
import { reportedValue } from '../../report/costs';
import { formatValue } from '../../report/numbers';
import {
  greysOf,
  picturedVariables,
  pictureRows,
  scaleNote,
  type MatrixPicture,
  type Solution,
} from '../../report/pictures';
import { hasEndPoint, isSolved, problemRuns } from '../../report/runs';
import { Legend } from '../chart/legend';
import { Banner } from '../components/banners';
import { ProblemPicker } from '../components/controls';
import { AFTER_SAVE_MS, drawnSolution, useFetched, type Fetched } from '../scene/fetching';
import { openRun, SceneContext, shownProblem, useScene, type Scene } from '../scene/scene';
import { MethodName, Status } from '../table/cells';

/** Each picture costs a run, which is made again for its solution. */
const MOST_METHODS = 12;
/** In pixels, for a square picture. */
const WIDTH = { least: 110, leastOfRun: 80, most: 300 };

interface PicturesProps {
  problem: number;
  methods: number[];
  /** They stand in the detail of one run, which has its method's name and its reports already. */
  ofRun?: boolean;
}

/** They stay on show after an edit, until the next arrive, so they keep the results that they belong to. */
interface FetchedRows extends Pick<Scene, 'plan' | 'subject'> {
  problem: number;
  rows: MatrixPicture[][];
}

function usePictureRows({ problem, methods }: PicturesProps): Fetched<FetchedRows> {
  const scene = useScene();
  const { host, session, plan, subject, preview } = scene;
  const hasPictures = picturedVariables(plan.problems[problem]).length > 0;
  const runs = problemRuns(subject.results, problem, methods);
  // The known matrices are those of the file, and not of the values that are being tried.
  const known = useMemo(
    // An objective that fails to evaluate has none; its runs say why.
    () => (hasPictures && !preview ? host.source.matrices(plan.name, problem).catch(() => []) : []),
    [plan, problem, !preview],
  );
  async function solution(method: number): Promise<Solution> {
    return { method, x: await drawnSolution(scene, runIndex(plan, problem, method)) };
  }
  return useFetched(
    async () => {
      const ended = methods.filter((_, at) => hasPictures && hasEndPoint(runs[at]));
      const solutions = await Promise.all(ended.map(solution));
      return { plan, subject, problem, rows: pictureRows(plan, problem, await known, solutions) };
    },
    [known, methods.join(), ...problemRuns(subject.results, problem)],
    session.activity && !runs.some(Boolean) ? AFTER_SAVE_MS : 0,
  );
}

function Canvas({ picture, ratio }: { picture: MatrixPicture; ratio: number }): VNode {
  const { name, variable, values } = picture;
  const [rows, columns] = variable.axes.map(({ length }) => length);
  const canvas = useRef<HTMLCanvasElement>(null);
  useLayoutEffect(() => {
    const image = new ImageData(columns, rows);
    image.data.fill(255);
    greysOf(picture).forEach((grey, at) => image.data.fill(grey, 4 * at, 4 * at + 3));
    canvas.current!.getContext('2d')!.putImageData(image, 0, 0);
  }, [picture]);

  function describe({ offsetX, offsetY }: PointerEvent): void {
    const element = canvas.current!;
    const cell = (offset: number, size: number, count: number): number =>
      Math.max(0, Math.min(count - 1, Math.floor((offset / size) * count)));
    const at =
      cell(offsetY, element.clientHeight, rows) * columns + cell(offsetX, element.clientWidth, columns);
    element.title = `${variableName([{ ...variable, name, offset: 0 }], at)} = ${formatValue(values[at])}`;
  }
  return (
    <canvas
      ref={canvas}
      width={columns}
      height={rows}
      role="img"
      aria-label={`Picture of ${picture.title}`}
      style={{ aspectRatio: String(ratio) }}
      onPointerMove={describe}
    />
  );
}

function RunCaption({ problem, method }: { problem: number; method: number }): VNode {
  const scene = useScene();
  const index = runIndex(scene.plan, problem, method);
  const run = scene.subject.results.runs[index];
  const [report] = scene.plan.problems[problem].reports ?? [];
  const value = report && reportedValue(run?.reports, `report:${report}`);
  return (
    <>
      <button class="link" onClick={() => openRun(scene, index)}>
        <MethodName method={method} />
      </button>
      {run && !isSolved(run) && !run.usedBudget && <Status run={run} />}
      {typeof value === 'number' && (
        <span>
          <span class="label">{report}</span> {formatValue(value, 4)}
        </span>
      )}
    </>
  );
}

function Row({ row, problem, ofRun }: { row: MatrixPicture[] } & Omit<PicturesProps, 'methods'>): VNode {
  const { pictures } = useScene();
  const { name, axes } = row[0].variable;
  useLayoutEffect(() => {
    const title = `Pictures of ${name}${ofRun ? ' in the run' : ''}`;
    pictures.set(title, row);
    return () => void pictures.delete(title);
  }, [row]);
  const ratio = Math.max(0.25, Math.min(8, axes[1].length / axes[0].length));
  const width = (square: number): number => Math.round(square * Math.sqrt(ratio));
  const least = `${width(ofRun ? WIDTH.leastOfRun : WIDTH.least)}px`;
  return (
    <section class="picture-row">
      <div style={{ '--least': least, maxWidth: `${row.length * width(WIDTH.most)}px` }}>
        {row.map((picture) => (
          <figure>
            <Canvas picture={picture} ratio={ratio} />
            <figcaption>
              {ofRun || picture.method === undefined ? (
                picture.name
              ) : (
                <RunCaption problem={problem} method={picture.method} />
              )}
            </figcaption>
          </figure>
        ))}
      </div>
      <p class="note">{scaleNote(row)}</p>
    </section>
  );
}

export function Pictures(props: PicturesProps): VNode | null {
  const scene = useScene();
  const { value, error, loading } = usePictureRows(props);
  if (error) return props.ofRun ? null : <Banner kind="error">{error}</Banner>;
  if (value?.rows.length)
    return (
      <SceneContext.Provider value={{ ...scene, plan: value.plan, subject: value.subject }}>
        {value.rows.map((row) => (
          <Row key={row[0].variable.name} row={row} problem={value.problem} ofRun={props.ofRun} />
        ))}
      </SceneContext.Provider>
    );
  if (props.ofRun) return null;
  return (
    <p class="empty">{loading || scene.session.activity ? 'Loading…' : 'No run reached a point to draw.'}</p>
  );
}

export function PicturesView(): VNode {
  const scene = useScene();
  const { plan, subject } = scene;
  const problem = shownProblem(scene, 'pictures');
  return (
    <>
      <div class="controls">
        <ProblemPicker view="pictures" />
      </div>
      {plan.methods.length > 1 && <Legend />}
      <Pictures problem={problem} methods={subject.methods.slice(0, MOST_METHODS)} />
      {subject.methods.length > MOST_METHODS && (
        <p class="note">Only the first {MOST_METHODS} methods are drawn. Choose others in the legend.</p>
      )}
    </>
  );
}
