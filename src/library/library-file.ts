/** A `.nadir` file of the library, as the build leaves it. */
export interface LibraryFile {
  /** Such as `methods.nadir`. */
  name: string;
  text: string;
  /** `syntax` is the parsed statement as JSON, so that a declaration costs nothing until it is used. */
  declarations: { keyword: string; name: string; syntax: string }[];
}
