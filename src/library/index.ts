export { LIBRARY_FILES } from './generated/files';
