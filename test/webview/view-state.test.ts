import { expect, it } from 'vitest';
import { currentView, DEFAULT_VIEW } from '../../src/webview/view-state';
import { experiment } from '../report/support';

it.each([
  [1, 2, 'convergence'],
  [4, 2, 'table'],
  [5, 2, 'profile'],
  [5, 1, 'table'],
])('%d problems and %d methods open on the %s', (problems, methods, view) => {
  const { plan } = experiment(['a', 'b'].slice(0, methods), Array(problems).fill(Array(methods).fill(1)));
  expect(currentView(plan, DEFAULT_VIEW, false)).toBe(view);
});
