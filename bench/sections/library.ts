export { libraryRanking as default } from '../library-ranking';
