/** What a key's row holds: a line of JSON, and then the tail of each file. */
import * as Schema from "effect/Schema"
import { concatUint8Arrays } from "uint8array-extras"
import { pageSize, type Row } from "./PageDatabase.js"

export interface Run {
  readonly name: string
  readonly pages: number
}

/** Its bytes are the pages of its runs, and then its tail. Only the last run is ever added to. */
export interface PagedFile {
  readonly runs: ReadonlyArray<Run>
  readonly tail: Uint8Array
}

export interface KeyState {
  readonly version: string
  readonly generation: string
  /** The versions before this one, newest first, by which a writer that has lost a reply finds its own. */
  readonly earlier: ReadonlyArray<string>
  readonly files: ReadonlyMap<string, PagedFile>
}

export const unwritten: KeyState = { version: "", generation: "", earlier: [], files: new Map() }

export const pagesIn = (runs: ReadonlyArray<Run>): number => runs.reduce((sum, { pages }) => sum + pages, 0)

export const sizeOf = ({ runs, tail }: PagedFile): number => pagesIn(runs) * pageSize + tail.length

const Header = Schema.Struct({
  generation: Schema.String,
  earlier: Schema.Array(Schema.String),
  files: Schema.Array(
    Schema.Struct({
      name: Schema.String,
      runs: Schema.Array(Schema.Struct({ name: Schema.String, pages: Schema.Int })),
      tail: Schema.Int
    })
  )
})

export const rowOf = (key: string, { version, generation, earlier, files }: KeyState): Row => {
  const listed = Array.from(files, ([name, { runs, tail }]) => ({ name, runs, tail: tail.length }))
  const header = new TextEncoder().encode(`${JSON.stringify({ generation, earlier, files: listed })}\n`)
  const state = concatUint8Arrays([header, ...Array.from(files.values(), ({ tail }) => tail)])
  return { version, isListed: files.has(key), state }
}

/** It throws for a damaged row. */
export const stateOf = ({ version, state }: Row): KeyState => {
  let at = state.indexOf(10) + 1
  const header = Schema.decodeUnknownSync(Header)(JSON.parse(new TextDecoder().decode(state.subarray(0, at))))
  const files = new Map(
    header.files.map(({ name, runs, tail }) => [name, { runs, tail: state.subarray(at, (at += tail)) }])
  )
  if (at !== state.length) throw new Error("its tails have the wrong length")
  return { ...header, version, files }
}

/** The parts of runs that hold the pages of a file from `start` to `end`. */
export const locate = (
  runs: ReadonlyArray<Run>,
  start: number,
  end: number
): Array<[run: string, start: number, end: number]> => {
  let next = 0
  return runs.flatMap(({ name, pages }) => {
    const first = (next += pages) - pages
    const [from, to] = [Math.max(start - first, 0), Math.min(end - first, pages)]
    return from < to ? [[name, from, to] as [string, number, number]] : []
  })
}
