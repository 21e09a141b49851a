export { scaling as default } from '../command-line';
