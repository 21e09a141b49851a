import { fitNist } from '../auto';
import type { Options } from '../measure';

export default function nist(scratch: string, { nist: folder }: Options): void {
  if (folder) fitNist(folder, scratch);
  else console.log('\nFor the NIST fits, give --nist and the folder of their .dat files.');
}
