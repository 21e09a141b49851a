export { millionRuns as default } from '../million-runs';
