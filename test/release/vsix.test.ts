import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { strFromU8, unzipSync } from 'fflate';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { root, run } from '../../scripts/commands.mjs';
import { packageExtension } from '../../scripts/vsix.mjs';

const scratch = mkdtempSync(path.join(tmpdir(), 'nadir-vsix-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

describe('the .vsix', () => {
  let archive, contents, names;
  const text = (name) => strFromU8(contents[`extension/${name}`]);

  beforeAll(() => {
    archive = readFileSync(packageExtension(path.join(scratch, 'nadir.vsix')));
    contents = unzipSync(archive);
    names = Object.keys(contents).flatMap((name) => /^extension\/(.*)/.exec(name)?.[1] ?? []);
  });

  it('is under 3 MB', () => {
    expect(archive.length).toBeLessThan(3e6);
  });

  it('holds what its manifest names, the bundles, the examples and the manual, and nothing else', () => {
    const { main, icon, contributes } = JSON.parse(text('package.json'));
    const manifest = JSON.stringify([main, icon, contributes]);
    const named = [...manifest.matchAll(/"(?:\.\/)?([\w./-]+\.(?:js|json|md|png|svg))"/g)];
    const expected = new Set([
      ...named.map(([, name]) => name),
      ...['cli', 'commands', 'engine', 'library', 'server', 'thread', 'worker', 'webview'].map(
        (name) => `dist/${name}.js`,
      ),
      ...['webview.css', 'keeper.mjs', 'loader.py', 'relay.mjs', 'rivals.py'].map((name) => `dist/${name}`),
      ...['package.json', 'readme.md', 'LICENSE.txt', 'dist/THIRD-PARTY-NOTICES.txt'],
    ]);
    const rest = names.filter(
      (name) => !/^(examples\/[^.]*\.\w+|media\/walkthrough\/.*|dist\/manual\/[\w-]+\.md)$/.test(name),
    );
    expect(rest.sort()).toEqual(
      [...expected].filter((name) => !name.startsWith('media/walkthrough/')).sort(),
    );
    expect(names).toEqual(expect.arrayContaining([...expected]));
    expect(names).toEqual(
      expect.arrayContaining(run('git', ['ls-files', 'examples'], { stdio: 'pipe' }).trim().split('\n')),
    );
    expect(names).toEqual(expect.arrayContaining(['examples/first.nadir', 'dist/manual/editor.md']));
  });

  it('has a page with no address that would be dead outside the repository', () => {
    expect(text('readme.md')).toMatch(/^# Nadir/);
    expect(text('readme.md')).not.toMatch(/\]\((?!https:|data:|#)/);
  });

  it('has a manual with its pictures, whose links stay within it', () => {
    expect(text('dist/manual/results.md')).toContain('](data:image/png;base64,');
    const pages = names.filter((name) => name.startsWith('dist/manual/'));
    const targets = pages.flatMap((page) => [...text(page).matchAll(/\]\(([\w./-]+\.\w+)[#)]/g)]);
    expect(targets.length).toBeGreaterThan(0);
    for (const [, target] of targets) expect(pages).toContain(`dist/manual/${target}`);
  });

  it('carries the licences of what it bundles', () => {
    const notices = text('dist/THIRD-PARTY-NOTICES.txt');
    for (const name of ['chart.js', 'birpc', 'preact', 'vscode-languageclient']) {
      expect(notices).toContain(`\n${name} `);
    }
    expect(notices).toContain('The ISC License');
  });

  it('activates only for its language, its panel and its commands', () => {
    const { activationEvents } = JSON.parse(text('package.json'));
    expect(activationEvents).toEqual(['onLanguage:nadir', 'onWebviewPanel:nadir.results']);
  });
});

it('the lock file names no registry', () => {
  expect(readFileSync(path.join(root, 'package-lock.json'), 'utf8')).not.toContain('"resolved"');
});
