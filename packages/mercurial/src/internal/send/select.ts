import { nullNode } from "@revlog/core"
import { Phase } from "../format/phases.js"
import type { Reader } from "../history/Reader.js"
import type { VisibleGraph } from "../history/Visibility.js"
import type { Selection } from "../transferApi.js"
import type { MarkerIndex } from "./MarkerIndex.js"
import { send } from "./send.js"

export const select = (
  reader: Reader,
  visible: VisibleGraph,
  markersFor: (isWanted: Uint8Array) => ReturnType<MarkerIndex["select"]>,
  heads: Array<number>,
  common: Array<number>
): Selection => {
  const { graph, phases } = visible
  const [isWanted, isCommon] = [graph.withAncestors(heads), graph.withAncestors(common)]
  const revs = graph.revsWhere((rev) => isWanted[rev] && !isCommon[rev])
  return {
    changesets: revs.length,
    secret: revs.filter((rev) => phases[rev]! >= Phase.secret).length,
    reaches: (node) => {
      const rev = graph.revOf(node) ?? -1
      return node === nullNode || Boolean(isWanted[rev] || isCommon[rev])
    },
    phaseHeads: (["public", "draft", "secret"] as const).flatMap((name) =>
      graph
        .headNodes((rev) => isWanted[rev] === 1 && Math.min(phases[rev]!, Phase.secret) === Phase[name])
        .map((node) => [name, node] as const)
    ),
    markers: () => markersFor(isWanted)?.bytes,
    replacedAmong: (nodes, draftRoots) => {
      const predecessors = markersFor(isWanted)?.predecessors
      const isDraft = graph.phases(new Map(draftRoots.map((node) => [node, Phase.draft])))
      return nodes.filter((node) => {
        const rev = graph.revOf(node) ?? -1
        return predecessors?.has(node) && isDraft[rev] && phases[rev] !== Phase.public
      })
    },
    send: (take, onProgress, beforeBatch) => send({ reader, graph, revs, isCommon, take, onProgress, beforeBatch })
  }
}
