import { Chains } from "../index/Chains.js"
import type { View } from "./View.js"

export const chainsOf = ({ caches, index }: View): Chains => (caches.contents.chains ??= new Chains(index))
