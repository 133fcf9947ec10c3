import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [react()],
  build: {
    outDir: "../backend/hamlet/page",
    emptyOutDir: true,
    // The content security policy admits no data: addresses.
    assetsInlineLimit: 0,
    // Plotly is one chunk of 1.5 MB, loaded only by pages that draw.
    chunkSizeWarningLimit: 1600,
    reportCompressedSize: false,
  },
  server: { proxy: { "/api": "http://127.0.0.1:8000" } },
});
