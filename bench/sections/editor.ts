export { inEditor as default } from '../in-editor';
