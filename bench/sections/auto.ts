export { compareWithLbfgs as default } from '../auto';
