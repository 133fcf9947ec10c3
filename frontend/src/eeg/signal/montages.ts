/** The montages, as chains of channel names from top to bottom. */

export const AVERAGE = "Av";

export const SCALP = [
  ["Fp1", "F7", "T3", "T5", "O1"],
  ["Fp2", "F8", "T4", "T6", "O2"],
  ["F3", "C3", "P3"],
  ["F4", "C4", "P4"],
  ["Fz", "Cz", "Pz"],
];

function bipolar(...chains: string[]): string[][] {
  return chains.map((chain) => {
    const electrodes = chain.split(" ");
    return electrodes.slice(1).map((second, i) => `${electrodes[i]}-${second}`);
  });
}

function referredTo(reference: string): string[][] {
  return SCALP.map((chain) =>
    chain.filter((name) => name !== reference).map((name) => `${name}-${reference}`),
  );
}

const TEMPORAL = ["Fp1 F7 T3 T5 O1", "Fp2 F8 T4 T6 O2"];
const PARASAGITTAL = ["Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2"];

export const MONTAGES = {
  longitudinal: {
    title: "Longitudinal",
    chains: bipolar(...TEMPORAL, ...PARASAGITTAL, "Fz Cz Pz"),
  },
  transverse: {
    title: "Transverse",
    chains: bipolar(
      "F7 Fp1 Fp2 F8",
      "F7 F3 Fz F4 F8",
      "T3 C3 Cz C4 T4",
      "T5 P3 Pz P4 T6",
      "T5 O1 O2 T6",
    ),
  },
  average: { title: "Average", chains: referredTo(AVERAGE) },
  cz: { title: "Cz reference", chains: referredTo("Cz") },
  // In the order in which the Temple University corpus numbers its channels, 0 to 21.
  tcp: { title: "TCP", chains: bipolar(...TEMPORAL, "A1 T3 C3 Cz C4 T4 A2", ...PARASAGITTAL) },
};

export type MontageName = keyof typeof MONTAGES;
export type Side = "left" | "right" | "midline";

/** Odd electrodes lie on the left and even ones on the right. */
export function sideOf(channel: string): Side {
  const left = /[1357]/.test(channel);
  if (left === /[2468]/.test(channel)) return "midline";
  return left ? "left" : "right";
}

/** The same channel on the other side of the head. */
export function opposite(channel: string): string {
  return channel.replace(/\d/g, (digit) => String(Number(digit) + (Number(digit) % 2 ? 1 : -1)));
}
