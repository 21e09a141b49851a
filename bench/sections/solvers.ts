export { solvers as default } from '../against-peers';
