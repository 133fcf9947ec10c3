import { QueryClientProvider } from "@tanstack/react-query";
import { createRoot } from "react-dom/client";
import "./ui/styles/index.css";
import { watchActivity } from "./api/attendance";
import { queryClient } from "./api/queries";
import { App } from "./app/App";
import { prefetchProjectPage } from "./app/ProjectRoutes";

watchActivity();
prefetchProjectPage(window.location.pathname);

const root = document.getElementById("root");
if (root) {
  createRoot(root).render(
    <QueryClientProvider client={queryClient}>
      <App />
    </QueryClientProvider>,
  );
}
