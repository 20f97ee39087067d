import { render } from "preact";

render(<h1>polybgp</h1>, document.body);
