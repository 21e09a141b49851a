export { workers as default } from '../command-line';
