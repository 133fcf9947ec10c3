/** A round's settings in the page's words. */

import type { Schemas } from "../api/client";

export const STRATEGIES: Record<Schemas["Strategy"], { label: string; hint: string }> = {
  context: {
    label: "Context",
    hint: "The best in our tests. Also weighs the patient's other sequences and past reviews.",
  },
  confidence: { label: "Confidence", hint: "The model is surest of another class." },
  margin: { label: "Margin", hint: "Its best class is furthest ahead of its second." },
  entropy: { label: "Entropy", hint: "Its probabilities are the least spread out." },
};

export const EMBEDDINGS: Record<Schemas["Embedding"], string> = {
  default: "Default encoder",
  cnn: "The paper's CNN",
  cae: "The paper's auto-encoder",
  outside: "Outside embeddings (uploaded)",
};

export const STARTS: Record<Schemas["Start"], string> = {
  "last-round": "The last round's model",
  starter: "The starter encoder",
  scratch: "Nothing (random weights)",
};

export const SCORINGS: Record<Schemas["Scoring"], string> = {
  "out-of-fold": "A model new to the patient",
  "in-sample": "The model that trained on it",
  outside: "An outside model (uploaded)",
};

export const STOPPINGS: Record<Schemas["Stopping"], string> = {
  validation: "Check on patients set aside",
  nnk: "Check within the training data",
};

export const REFERENCES: Record<Schemas["ReferenceChoice"], string> = {
  nearest: "The nearest",
  nnk: "Near, but varied",
};

export function choicesOf<Value extends string>(labels: Record<Value, string>) {
  return (Object.keys(labels) as Value[]).map((value) => ({ value, label: labels[value] }));
}
