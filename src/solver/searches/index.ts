import { findSearch, type SearchCall, type SearchEntry, type SearchName, withDefaults } from '../../registry';
import { armijo } from './armijo';
import { cubic } from './cubic';
import { exact } from './exact';
import { goldstein } from './goldstein';
import { hagerZhang } from './hager-zhang';
import { moreThuente } from './more-thuente';
import type { Search } from './types';
import { wolfe } from './wolfe';

type Constants = Record<'c1' | 'c2' | 'epsilon', number>;

const searches: Record<SearchName, (constants: Constants) => Search> = {
  strong_wolfe: moreThuente,
  wolfe,
  hager_zhang: hagerZhang,
  cubic,
  armijo,
  goldstein,
  exact,
};

export function createSearch(call: SearchCall): Search {
  const entry = findSearch(call.name) as SearchEntry;
  return searches[call.name](withDefaults(entry, call.arguments) as Constants);
}
