/** What a repository says of its changesets outside the changelog. */
import { linesOf } from "./lines.js"
import { markersFile, parseMarkers } from "./markers.js"
import { phaseRootsFile, phaseRootsProblem } from "./phases.js"

/** The bytes of three files; `undefined` for one that does not exist. */
export interface Refs {
  readonly bookmarks: Uint8Array | undefined
  readonly phaseRoots: Uint8Array | undefined
  readonly markers: Uint8Array | undefined
}

/** Lists the files that Mercurial could not parse, by their names in the store, with the reason. */
export const problemsOf = ({ phaseRoots, markers }: Refs): Array<readonly [file: string, problem: string]> =>
  (
    [
      [phaseRootsFile, phaseRootsProblem(linesOf(phaseRoots))],
      [markersFile, parseMarkers(markers).problem]
    ] as const
  ).flatMap(([file, problem]) => (problem === undefined ? [] : [[file, problem] as const]))
