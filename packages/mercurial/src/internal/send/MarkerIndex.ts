import { formatMarkers, inVersion1, parseMarkers, relativesIn } from "../format/markers.js"

interface Indexed {
  readonly position: number
  readonly predecessor: string
  readonly successors: ReadonlyArray<string>
  readonly bytes: Uint8Array
}

/** The markers of an `obsstore`, by the changesets that they go with. */
export class MarkerIndex {
  private readonly byNode = new Map<string, Array<Indexed>>()

  constructor(file: Uint8Array | undefined) {
    parseMarkers(file).markers.forEach((marker, position) => {
      const [{ predecessor }, { bytes }] = [marker, inVersion1(marker)]
      const { successors, parents } = relativesIn(bytes)
      const indexed = { position, predecessor, successors, bytes }
      // A pruned changeset has no successor, so its marker goes with the changeset itself and with its parents.
      for (const node of successors.length > 0 ? successors : [predecessor, ...parents])
        (this.byNode.get(node) ?? this.byNode.set(node, []).get(node)!).push(indexed)
    })
  }

  /** The markers that go with some changesets, and in turn with the predecessors of those, in the order of the file. */
  private relevantTo(isWanted: (node: string) => boolean): Array<Indexed> {
    const [nodes, found] = [new Set([...this.byNode.keys()].filter(isWanted)), new Set<Indexed>()]
    for (const node of nodes)
      for (const marker of this.byNode.get(node) ?? []) {
        found.add(marker)
        nodes.add(marker.predecessor)
      }
    return [...found].sort((a, b) => a.position - b.position)
  }

  /** `secrecyOf` gives `undefined` for an unknown changeset. A marker stays if all that are known of its own are secret. */
  select(
    isWanted: (node: string) => boolean,
    secrecyOf: (node: string) => boolean | undefined
  ): { readonly bytes: Uint8Array; readonly predecessors: ReadonlySet<string> } | undefined {
    const markers = this.relevantTo(isWanted).filter(({ predecessor, successors }) => {
      const secrecies = [predecessor, ...successors].map(secrecyOf)
      return secrecies.includes(false) || !secrecies.includes(true)
    })
    if (markers.length === 0) return undefined
    return {
      bytes: formatMarkers(markers.map(({ bytes }) => bytes)),
      predecessors: new Set(markers.map(({ predecessor }) => predecessor))
    }
  }
}
