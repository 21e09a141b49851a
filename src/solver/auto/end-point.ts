export { analyzeEndPoint } from '../analysis';
export type { EndPointAnalysis } from '../result';
