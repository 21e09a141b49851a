export { startUp as default } from '../command-line';
