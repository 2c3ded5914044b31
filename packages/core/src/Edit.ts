import type * as Stream from "effect/Stream"

/** The bytes of an edit. A store runs a stream at most once, and keeps no reference to the caller's arrays. */
export type EditBytes<E = never> = Uint8Array | Stream.Stream<Uint8Array, E>

/** One change to one file. `E` is what its stream of bytes can fail with. */
export type Edit<E = never> =
  | { readonly _tag: "Append"; readonly file: string; readonly bytes: EditBytes<E> }
  | { readonly _tag: "Replace"; readonly file: string; readonly bytes: EditBytes<E> }
  | { readonly _tag: "Truncate"; readonly file: string; readonly size: number }
  | { readonly _tag: "Remove"; readonly file: string }

/** Constructors of edits. */
export const Edit = {
  /** Creates `file` if it is missing, even when there are no bytes. */
  append: <E = never>(file: string, bytes: EditBytes<E>): Edit<E> => ({ _tag: "Append", file, bytes }),
  /** Creates `file` if it is missing. The stream may read the file's old bytes from the snapshot being committed to. */
  replace: <E = never>(file: string, bytes: EditBytes<E>): Edit<E> => ({ _tag: "Replace", file, bytes }),
  /** The commit fails with `ShortRead` if `file` is missing or shorter than `size`. */
  truncate: (file: string, size: number): Edit => ({ _tag: "Truncate", file, size }),
  /** Removing a missing file is no error. */
  remove: (file: string): Edit => ({ _tag: "Remove", file })
}
