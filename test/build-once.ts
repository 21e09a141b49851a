import { execFileSync } from 'node:child_process';

// Tests of the workers, the command line and the editor run the bundles in dist/.
const needsBundles = /test[\\/](experiment|cli|e2e|in-host|release|examples|docs)\b/;

/** Builds dist/ before a test run, unless the run names only tests that do without it. */
export default function setup() {
  if (process.env.NADIR_SKIP_BUILD) return;
  const named = process.argv.filter((argument) => /^(\.[\\/])?test[\\/]/.test(argument));
  if (named.length > 0 && !named.some((name) => needsBundles.test(name))) return;
  execFileSync(process.execPath, ['scripts/build.mjs'], { stdio: 'inherit' });
}
