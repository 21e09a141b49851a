/** The last part of a path from any system. A browser has no `path` module. */
export function fileName(path: string): string {
  return path.split(/[\\/]/).at(-1)!;
}
