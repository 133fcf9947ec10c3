import type { Schemas } from "../api/client";
import type { Review } from "./queue";

export type Reference = Schemas["ReferenceOut"];

/** Those of the suggested class, then those of the label. The first is shown first. */
export function referencesOf(review: Review, fromMemory = false): Reference[] {
  return [...(fromMemory ? review.memory_references : review.references), ...review.contrasts];
}

/** Whether the memory's nearest are other than the references that come first. */
export function hasMemoryApart({ references, memory_references }: Review): boolean {
  return memory_references.length > 0 && references[0]?.source !== "memory";
}

/** Why a reference is shown, in a word or two and in a sentence. */
export function originOf(reference: Reference, ofItsClass: Reference[]) {
  if (reference.source === "memory") {
    const unlike = reference.alike === false ? ", unlike this window" : "";
    return {
      title: `Model’s nearest${unlike}`,
      hint: "The model’s memory holds it, and the model finds it near. It need not look alike.",
      warns: false,
    };
  }
  if (reference.alike !== false) {
    const hint = "Chosen by frequency, field, shape, amplitude and evolution.";
    return { title: "Look-alike", hint, warns: false };
  }
  return {
    title: ofItsClass.some(({ alike }) => alike)
      ? "Not alike"
      : `No ${reference.label} looks alike`,
    hint: "It is among the closest of its class, but too different to be called alike.",
    warns: true,
  };
}
