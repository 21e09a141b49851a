export { compileMethod } from './method';
export { compileStopTest } from './stop-test';
export type * from './types';
