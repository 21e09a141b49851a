/** Other programs as solvers and as objectives. Every call blocks, so it belongs in a worker. */
export { openObjective, type OutsideObjective } from './objective';
export { libraryFile, listenToPrograms } from './processes';
export { describeSolver, runSolver } from './solver';
export * from './types';
