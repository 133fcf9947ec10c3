import { type RefObject, useLayoutEffect, useState } from "react";
import type { Size } from "./signal/geometry";

/** An element's size in whole CSS pixels, and the density of the screen that it is on. */
export function useSize(ref: RefObject<HTMLElement | null>): Size & { density: number } {
  const [size, setSize] = useState({ width: 0, height: 0, density: devicePixelRatio });
  useLayoutEffect(() => {
    const element = ref.current;
    if (!element) return;
    const measure = () => {
      const { clientWidth: width, clientHeight: height } = element;
      const next = { width, height, density: devicePixelRatio };
      setSize((last) => (JSON.stringify(last) === JSON.stringify(next) ? last : next));
    };
    measure();
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    const sameDensity = matchMedia(`(resolution: ${size.density}dppx)`);
    sameDensity.addEventListener("change", measure);
    return () => {
      observer.disconnect();
      sameDensity.removeEventListener("change", measure);
    };
  }, [ref, size.density]);
  return size;
}
