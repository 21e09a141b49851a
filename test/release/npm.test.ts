import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, describe, expect, it } from 'vitest';
import { findProgram, npm, root, run } from '../../scripts/commands.mjs';

const scratch = mkdtempSync(path.join(tmpdir(), 'nadir release '));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

// What `npm test` adds to the environment would let the checkout's own tools stand in for missing ones.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_config_local_prefix$/i.test(name)),
  ),
  PATH: process.env.PATH.split(path.delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(path.delimiter),
};

/** Installs the package in an empty folder, and checks that it works there. */
function installAndRun(name, source) {
  const cwd = path.join(scratch, name);
  const here = { cwd, env, stdio: 'pipe' };
  mkdirSync(cwd);
  npm(['install', '--prefix', cwd, '--prefer-offline', '--no-audit', '--no-fund', source], here);
  const installed = readdirSync(path.join(cwd, 'node_modules')).filter((name) => !name.startsWith('.'));
  expect(installed).toEqual(['nadir']);

  writeFileSync(
    path.join(cwd, 'a.nadir'),
    'experiment e { problems ext_rosenbrock(n = 10) methods lbfgs, hz }',
  );
  const command = ['--no', 'nadir', 'run', 'a.nadir', '--format', 'json', '--report', 'report.html'];
  const { runs } = JSON.parse(run(findProgram('npx'), command, here)).experiments[0];
  expect(runs.map(({ method, status }) => `${method} ${status}`)).toEqual([
    'lbfgs converged',
    'hz converged',
  ]);
  for (const element of runs.flatMap(({ x }) => x)) expect(element).toBeCloseTo(1, 4);
  expect(readdirSync(cwd)).toContain('report.html');
}

describe('the command line, installed outside the checkout', () => {
  it('works from npm pack, which holds no sources', () => {
    const output = npm(['pack', '--json', '--pack-destination', scratch], { stdio: 'pipe' });
    const [{ filename, files }] = JSON.parse(output.slice(output.search(/^\[/m)));
    const outsideManual = files.map((file) => file.path).filter((name) => !/^(docs|examples)\//.test(name));
    expect(outsideManual.sort()).toEqual([
      'LICENSE',
      'README.md',
      'dist/THIRD-PARTY-NOTICES.txt',
      'dist/cli.js',
      'dist/commands.js',
      'dist/engine.js',
      'dist/keeper.mjs',
      'dist/library.js',
      'dist/loader.py',
      'dist/relay.mjs',
      'dist/rivals.py',
      'dist/server.js',
      'dist/thread.js',
      'dist/webview.css',
      'dist/webview.js',
      'dist/worker.js',
      'package.json',
    ]);
    installAndRun('from-archive', path.join(scratch, filename));
  });

  it('works from a git repository, which holds no build', () => {
    // A repository of the working tree, so that uncommitted changes are tested too.
    const repository = path.join(scratch, 'repository');
    const skipped = /^(\.git|\.workbench|node_modules|test-output)$/;
    cpSync(root, repository, { recursive: true, filter: (file) => !skipped.test(path.relative(root, file)) });
    const git = (...words) => run('git', words, { cwd: repository, stdio: 'pipe' });
    git('init');
    git('add', '.');
    git(
      '-c',
      'user.name=test',
      '-c',
      'user.email=',
      '-c',
      'commit.gpgsign=false',
      'commit',
      '-m',
      'Snapshot',
    );
    expect(git('ls-files', 'dist')).toBe('');
    installAndRun('from-git', `git+${pathToFileURL(repository)}`);
  });
});
