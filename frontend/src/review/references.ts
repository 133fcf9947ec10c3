import type { Schemas } from "../api/client";
import type { Review } from "./queue";

export type Reference = Schemas["ReferenceOut"];

export function referencesOf(review: Review): Reference[] {
  return [...review.references, ...review.contrasts];
}
