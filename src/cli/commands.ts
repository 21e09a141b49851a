/** The commands and their options. Each loads its code only when it is chosen. */
import { Argument, Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { version } from '../../package.json';
import { ALL_COSTS, isReported } from '../report/costs';
import { CELL_CONTENTS, CHARTS, EXPORT_FORMATS, QUANTITIES } from '../report/export-request';
import { arraySize, collect, finiteNumber, jobCount, point, positiveInteger, shard } from './arguments';
import { EXIT, Failure } from './failure';
import { drained, printMessage } from './output';

const RUN_FORMATS = ['table', ...Object.keys(EXPORT_FORMATS).filter((format) => format !== 'report'), 'png'];

const ALLOW_PROGRAMS = ['--allow-programs', "let the file's python(...) and program(...) run"] as const;

function choice(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices);
}

/** One of the choices, or a value that the file reports. */
function choiceOrReport(flags: string, description: string, choices: readonly string[]): Option {
  const allowed = `${choices.join(', ')}, or report:NAME[:highest|:lowest]`;
  return new Option(flags, `${description}: ${allowed}`).argParser((text) => {
    if (choices.includes(text) || isReported(text)) return text;
    throw new InvalidArgumentError(`Allowed choices are ${allowed}.`);
  });
}

function defineRun(command: Command): void {
  command
    .description('run the experiments of a file: results on stdout, progress on stderr')
    .usage('[options] <file> [-- sbatch options]')
    .argument('<file>', 'a .nadir or .SIF file')
    .argument('[sbatch-options...]', 'with --slurm: whatever follows -- goes to sbatch')
    .optionsGroup('Running:')
    .option('--experiment <name>', 'only this experiment')
    .addOption(
      new Option('--objective <name>', 'only solve this objective, with auto').conflicts('experiment'),
    )
    .option('--jobs <n>', 'worker threads (default: one for each processor)', jobCount)
    .option('--no-cache', 'neither read nor write the store')
    .option('--rerun', 'compute every run again, and store it')
    .option('--retime', 'repeat runs that are too short to time')
    .option(...ALLOW_PROGRAMS)
    .option('--quiet', 'print no progress')
    .optionsGroup('Output:')
    .addOption(choice('--format <format>', 'what to print', RUN_FORMATS).default('table'))
    .option('--output <file>', 'write it there instead')
    .option('--report <file>', 'also write a self-contained HTML report')
    .option('--details', 'in JSON, analyse the end point of every run')
    .option('--show-problem <label>', 'print only this problem, by label or name; repeatable', collect)
    .option('--show-method <label>', 'print only this method; repeatable', collect)
    .option(
      '--show-noise <level>',
      'print only this noise level, as in 0 or relative=1e-3; repeatable',
      collect,
    )
    .option('--show-seed <n>', 'print only this seed; repeatable', collect)
    .addOption(choiceOrReport('--cells <content>', 'what the cells of a table hold', CELL_CONTENTS))
    .addOption(choice('--chart <kind>', 'for svg and pgfplots', CHARTS))
    .addOption(
      choiceOrReport('--cost <cost>', "of the standings, profiles and sweeps, or a chart's axis", ALL_COSTS),
    )
    .addOption(choiceOrReport('--quantity <quantity>', 'what a convergence chart plots', QUANTITIES))
    .addOption(choice('--scale <scale>', 'of a convergence chart or a profile', ['log', 'linear']))
    .option('--tolerance <tau>', 'the convergence test of a profile', finiteNumber)
    .option('--per-dimension', "divide a data profile's budget by n + 1")
    .option('--picture <name>', 'for png: only this matrix; repeatable', collect)
    .optionsGroup('Clusters:')
    .addOption(new Option('--shard <i/n>', 'run only share i of n, into the store').argParser(shard))
    .addOption(
      new Option('--slurm <n[%k]>', 'run as a Slurm job array of n tasks, at most k at a time')
        .argParser(arraySize)
        .conflicts('shard'),
    )
    .option('--partition <name>', 'passed to sbatch')
    .option('--time <limit>', 'passed to sbatch')
    .option('--account <name>', 'passed to sbatch')
    .action(async (file, rest, options) => (await import('./run')).run(file, rest, options));
}

function commandLine(): Command {
  const nadir = new Command('nadir')
    .description('Optimization experiments in a file.')
    .version(version)
    .showHelpAfterError('(add --help for usage)')
    .exitOverride();
  defineRun(nadir.command('run'));
  nadir
    .command('check')
    .description('report the errors and warnings of files, without running them')
    .argument('<file...>')
    .action(async (files) => (await import('./check')).check(files));
  nadir
    .command('eval')
    .description("print an objective's value and gradient as JSON")
    .argument('<call>', "such as 'rosenbrock' or 'valley(n = 4)'")
    .option('--file <file>', 'the file that declares it (default: the library)')
    .option('--at <numbers>', 'the point, as in --at=1,2,3,4 (default: the start)', point)
    .option(...ALLOW_PROGRAMS)
    .action(async (call, options) => (await import('./eval')).evaluate(call, options));
  nadir
    .command('list')
    .description('list what is built in')
    .addArgument(new Argument('<what>').choices(['problems', 'suites', 'methods', 'searches']))
    .addOption(choice('--format <format>', 'what to print', ['table', 'json']).default('table'))
    .action(async (what, options) => (await import('./list')).list(what, options.format));
  nadir
    .command('source')
    .description('print a declaration of the library, to paste into a file and change')
    .argument('<name>', 'a method, search, function, objective or suite')
    .action(async (name) => (await import('./source')).source(name));
  nadir
    .command('merge')
    .description('join stores from other machines')
    .argument('<dir...>', 'stores, or folders that hold one')
    .option('--into <path>', 'the .nadir file, or its folder, whose store receives them', '.')
    .action(async (folders, options) => (await import('./stores')).merge(folders, options.into));
  nadir
    .command('clear')
    .description('empty a store of results')
    .argument('[path]', 'a .nadir file, or its folder', '.')
    .action(async (path) => (await import('./stores')).clear(path));
  nadir
    .command('lsp')
    .description('serve the language to an editor')
    .option('--stdio', 'talk over standard input and output (the only transport)')
    .option('--clientProcessId <id>', 'exit when this process does')
    .action(async () => {
      await import('../language/server/main');
      // The server ends the process.
      await new Promise(() => undefined);
    });
  nadir
    .command('slurm-task', { hidden: true })
    .argument('<task>', 'its number in the job array', positiveInteger)
    .option('--jobs <n>', 'worker threads', jobCount, 1)
    .action(async (task, options) => (await import('./slurm-task')).slurmTask(task, options.jobs));
  return nadir;
}

export const startEngine = (): Promise<unknown> => import('../experiment/engine/main');

/** Gives the exit status, once all output is written. `ran` is called after a command that has done its work. */
export async function runCommand(ran: () => void): Promise<number> {
  try {
    await commandLine().hook('postAction', ran).parseAsync();
    return EXIT.ran;
  } catch (error) {
    // Commander has printed its own message.
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.ran : EXIT.wrongCall;
    const { message } = error as Error;
    if (message) printMessage('error', message);
    return error instanceof Failure ? error.status : EXIT.badInput;
  } finally {
    await drained();
  }
}
