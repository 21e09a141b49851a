/** A `.nadir` file of the library, as the build leaves it. */
export interface LibraryFile {
  /** Such as `methods.nadir`. */
  name: string;
  text: string;
  /** Where each lies in the text, with the comments before it, so that it costs nothing until it is used. */
  declarations: { keyword: string; name: string; start: number; end: number }[];
}
