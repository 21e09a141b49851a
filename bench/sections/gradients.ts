export { gradients as default } from '../against-peers';
