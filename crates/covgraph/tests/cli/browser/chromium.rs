//! Drives Chromium by its DevTools protocol, over a pair of pipes.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tempfile::TempDir;

const TIME_LIMIT: Duration = Duration::from_secs(180);

/// Chromium takes commands on descriptor 3 and answers on 4, and as root starts only without its sandbox.
const LAUNCH: &str = r#"[ "$(id -u)" != 0 ] || set -- --no-sandbox "$@"
exec chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --host-resolver-rules='MAP * ~NOTFOUND' \
    --window-size=1300,950 --remote-debugging-pipe "$@" 3<&0 4>&1 </dev/null >/dev/null"#;

pub struct Chromium {
    process: Child,
    messages: Receiver<Value>,
    events: Vec<Value>,
    session: Option<Value>,
    calls: u64,
    profile: TempDir,
}

impl Chromium {
    pub fn start() -> Self {
        let profile = TempDir::new().unwrap();
        let mut launch = Command::new("sh");
        launch.args(["-c", LAUNCH, "sh"]).arg(format!("--user-data-dir={}", profile.path().display()));
        let log = std::fs::File::create(profile.path().join("log")).unwrap();
        let mut process = launch.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(log).spawn().unwrap();
        let (sender, messages) = mpsc::channel();
        let answers = BufReader::new(process.stdout.take().unwrap()).split(0).map_while(Result::ok);
        std::thread::spawn(move || {
            answers.flat_map(|text| serde_json::from_slice(&text)).try_for_each(|m| sender.send(m))
        });

        let mut browser = Self { process, messages, events: Vec::new(), session: None, calls: 0, profile };
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].take();
        let mut attached =
            browser.call("Target.attachToTarget", json!({"targetId": target, "flatten": true}));
        browser.session = Some(attached["sessionId"].take());
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser.call("Emulation.setFocusEmulationEnabled", json!({"enabled": true}));
        let permissions = ["clipboardReadWrite", "clipboardSanitizedWrite"];
        browser.call("Browser.grantPermissions", json!({"permissions": permissions}));
        let downloads =
            json!({"behavior": "allow", "downloadPath": browser.profile.path(), "eventsEnabled": true});
        browser.call("Browser.setDownloadBehavior", downloads);
        browser
    }

    pub fn open(page: &Path) -> Self {
        let mut browser = Self::start();
        browser.go_to(page);
        browser
    }

    pub fn go_to(&mut self, page: &Path) {
        self.call("Page.navigate", json!({"url": format!("file://{}", page.display())}));
        self.evaluate(
            "new Promise(done => document.readyState == 'complete' ? done() : addEventListener('load', () => done()))",
        );
        self.settle();
    }

    /// Waits until what an action changed has been drawn.
    fn settle(&mut self) {
        self.evaluate(
            "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => done())))",
        );
    }

    pub fn resize(&mut self, width: u32, height: u32) {
        let metrics = json!({"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false});
        self.call("Emulation.setDeviceMetricsOverride", metrics);
        self.settle();
    }

    fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.calls += 1;
        let mut call = json!({"id": self.calls, "method": method, "params": parameters});
        if let Some(session) = &self.session {
            call["sessionId"] = session.clone();
        }
        // If Chromium has gone, the wait below says so.
        let _ = self.process.stdin.as_mut().unwrap().write_all(format!("{call}\0").as_bytes());
        loop {
            let mut message = self.messages.recv_timeout(TIME_LIMIT).unwrap_or_else(|error| {
                let log = std::fs::read_to_string(self.profile.path().join("log")).unwrap_or_default();
                panic!("Chromium, which must be on PATH, did not answer {method} ({error}):\n{log}")
            });
            if message["id"] == self.calls {
                assert!(message["error"].is_null(), "{method}: {message}");
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    pub fn evaluate(&mut self, expression: &str) -> Value {
        let call = json!({"expression": expression, "returnByValue": true, "awaitPromise": true});
        let mut answer = self.call("Runtime.evaluate", call);
        assert!(answer["exceptionDetails"].is_null(), "{expression}: {answer}");
        answer["result"]["value"].take()
    }

    /// The text that a reader sees in each element. A table's row has tabs between its cells.
    pub fn texts(&mut self, selector: &str) -> Vec<String> {
        let all = format!("[...document.querySelectorAll({})]", json!(selector));
        let texts = self
            .evaluate(&format!("{all}.map(element => (element.innerText ?? element.textContent).trim())"));
        serde_json::from_value(texts).unwrap()
    }

    /// Moves the mouse to the middle of the first such element that has this text, and returns that place.
    pub fn point_at(&mut self, selector: &str, text: &str) -> [f64; 2] {
        let place = self.evaluate(&format!(
            "(element => {{
                element.scrollIntoView({{block: 'center', inline: 'center'}});
                const box = element.getBoundingClientRect();
                return [box.x + box.width / 2, box.y + box.height / 2];
            }})([...document.querySelectorAll({})].find(element => ['', element.textContent].includes({})))",
            json!(selector),
            json!(text)
        ));
        let place = serde_json::from_value(place).unwrap();
        self.mouse("mouseMoved", place, json!({}));
        place
    }

    fn mouse(&mut self, kind: &str, [x, y]: [f64; 2], mut event: Value) {
        (event["type"], event["x"], event["y"]) = (kind.into(), x.into(), y.into());
        self.call("Input.dispatchMouseEvent", event);
    }

    pub fn click(&mut self, selector: &str, text: &str) {
        self.drag(selector, text, [0.0; 2]);
    }

    pub fn drag(&mut self, selector: &str, text: &str, [dx, dy]: [f64; 2]) {
        let [x, y] = self.point_at(selector, text);
        let to = [x + dx, y + dy];
        for (kind, place) in [("mousePressed", [x, y]), ("mouseMoved", to), ("mouseReleased", to)] {
            self.mouse(kind, place, json!({"button": "left", "clickCount": 1}));
        }
        self.settle();
    }

    pub fn turn_wheel(&mut self, selector: &str, pixels: f64) {
        let place = self.point_at(selector, "");
        self.mouse("mouseWheel", place, json!({"deltaX": 0, "deltaY": pixels}));
        self.settle();
        self.settle();
    }

    /// Types over whatever is in a box.
    pub fn type_in(&mut self, selector: &str, text: &str) {
        self.evaluate(&format!(
            "(box => {{ box.focus(); box.select(); }})(document.querySelector({}))",
            json!(selector)
        ));
        self.write(text);
    }

    pub fn write(&mut self, text: &str) {
        self.call("Input.insertText", json!({"text": text}));
        self.settle();
    }

    /// A character, or a key by its name.
    pub fn press(&mut self, key: &str) {
        let (code, text) = match key {
            "Tab" => (9, ""),
            "Enter" => (13, "\r"),
            "Escape" => (27, ""),
            "ArrowLeft" => (37, ""),
            "ArrowUp" => (38, ""),
            "ArrowDown" => (40, ""),
            character => (0, character),
        };
        for kind in ["keyDown", "keyUp"] {
            let event = json!({"type": kind, "key": key, "windowsVirtualKeyCode": code, "text": text});
            self.call("Input.dispatchKeyEvent", event);
        }
        self.settle();
    }

    /// The processor time that all of Chromium's processes have used so far.
    #[allow(dead_code, reason = "for the benchmark")]
    pub fn processor_seconds(&mut self) -> f64 {
        let session = self.session.take();
        let answer = self.call("SystemInfo.getProcessInfo", json!({}));
        self.session = session;
        answer["processInfo"]
            .as_array()
            .unwrap()
            .iter()
            .filter_map(|process| process["cpuTime"].as_f64())
            .sum()
    }

    pub fn clipboard(&mut self) -> String {
        self.evaluate("navigator.clipboard.readText()").as_str().unwrap().to_owned()
    }

    /// Waits for a file that the page saves.
    pub fn download(&mut self, name: &str) -> Vec<u8> {
        let (path, started) = (self.profile.path().join(name), Instant::now());
        let is_done = |event: &Value| event["params"]["state"] == "completed";
        while !(self.events.iter().any(is_done) && path.exists()) {
            assert!(started.elapsed() < TIME_LIMIT, "{name} was not saved");
            self.settle();
        }
        self.events.retain(|event| !is_done(event));
        std::fs::read(path).unwrap()
    }

    /// Script errors, console messages, and requests for anything but the page itself.
    pub fn complaints(&mut self) -> Vec<String> {
        self.evaluate("new Promise(done => setTimeout(done, 100))");
        let is_complaint = |event: &&Value| match event["method"].as_str().unwrap_or_default() {
            "Runtime.exceptionThrown" | "Runtime.consoleAPICalled" | "Log.entryAdded" => true,
            "Network.requestWillBeSent"
                if event["params"]["request"]["url"].to_string().starts_with("\"data:") =>
            {
                false
            }
            "Network.requestWillBeSent" => {
                event["params"]["initiator"]["type"] != "other" || event["params"]["type"] != "Document"
            }
            _ => false,
        };
        self.events.iter().filter(is_complaint).map(Value::to_string).collect()
    }
}

impl Drop for Chromium {
    /// Chromium ends, with its helper processes, when its pipe closes.
    fn drop(&mut self) {
        drop(self.process.stdin.take());
        while self.messages.recv_timeout(Duration::from_secs(20)).is_ok() {}
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
