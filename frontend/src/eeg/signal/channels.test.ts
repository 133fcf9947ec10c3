import { expect, test } from "vitest";
import { chainsOf, deriveChannels, notRecorded, recordedChains, whyBlank } from "./channels";
import { type Excerpt, gapsOf } from "./excerpt";
import { levels, sampled } from "./known-signals";

const OFF = { highPass: 0, lowPass: 0, notch: 0 };

function levelOf(excerpt: Excerpt, name: string): number | undefined {
  return deriveChannels(excerpt, [name], { start: 2, stop: 4 }, OFF).rows.get(name)?.[0];
}

test("the longitudinal chains run left temporal, right temporal, parasagittal, midline, ECG", () => {
  const firsts = chainsOf(levels({ Cz: 0 }), "longitudinal").map((chain) => chain[0]);
  expect(firsts).toEqual(["Fp1-F7", "Fp2-F8", "Fp1-F3", "Fp2-F4", "Fz-Cz", "ECG"]);
});

test("the TCP montage numbers its 22 pairs as the Temple corpus does", () => {
  const pairs = chainsOf(levels({ Cz: 0 }), "tcp")
    .flat()
    .slice(0, -1);
  expect(pairs).toHaveLength(22);
  expect([0, 4, 8, 13, 14, 21].map((number) => pairs[number])).toEqual([
    "Fp1-F7",
    "Fp2-F8",
    "A1-T3",
    "T4-A2",
    "Fp1-F3",
    "P4-O2",
  ]);
});

test("a channel is its first electrode minus its second", () => {
  expect(levelOf(levels({ Fp1: 30, F7: 10 }), "Fp1-F7")).toBe(20);
});

test("the average leaves out the ECG, the ears and electrodes with no signal", () => {
  const excerpt = levels({ Fp1: 30, F7: 10, T3: Number.NaN, A1: 500, ECG: 900 });
  expect(levelOf(excerpt, "Fp1-Av")).toBe(10);
});

test("a mirrored row is named for the channel that it really holds", () => {
  const chains = chainsOf(levels({ Cz: 0 }), "longitudinal", true);
  expect(chains[0]).toEqual(["Fp2-F8", "F8-T4", "T4-T6", "T6-O2"]);
  expect(chains[4]).toEqual(["Fz-Cz", "Cz-Pz"]);
});

test("a bipolar file offers its own derivations only, in either direction", () => {
  const excerpt = levels({ "Fp1-F7": 5, "T3-F7": 8 });
  expect(chainsOf(excerpt, "average")).toEqual(chainsOf(excerpt, "longitudinal"));
  expect([levelOf(excerpt, "Fp1-F7"), levelOf(excerpt, "F7-T3")]).toEqual([5, -8]);
});

test("a blank row names the electrode that is missing", () => {
  const excerpt = levels({ F7: 1 });
  expect(levelOf(excerpt, "F7-T3")).toBeUndefined();
  expect(whyBlank(excerpt, "F7-T3")).toBe("No signal from T3");
});

test("channels that the recording lacks get no row, and their electrodes are named", () => {
  const excerpt = levels({ Fp1: 0, F7: 0, T3: 0, Fz: 0, Cz: 0 });
  const chains = recordedChains(excerpt, chainsOf(excerpt, "longitudinal"));
  expect(chains).toEqual([["Fp1-F7", "F7-T3"], ["Fz-Cz"]]);
  expect(notRecorded(excerpt, "longitudinal").slice(0, 3)).toEqual(["T5", "O1", "Fp2"]);
});

test("what lies outside the recording is no gap", () => {
  const row = sampled(10, (second) => (second < 2 || (second >= 5 && second < 6) ? Number.NaN : 0));
  const excerpt = { start: -2, stop: 8, rows: new Map([["Cz", row]]), recordingSeconds: 8 };
  expect(gapsOf(excerpt)).toEqual([{ start: 3, stop: 4 }]);
});
