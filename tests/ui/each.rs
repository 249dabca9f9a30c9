use nomre::nomre;

fn main() {
    nomre!(each A);
    nomre!(each <f. Open(f)> Tick);
    nomre!(each <f. Tick Open(f)>);
    nomre!(each <p, f. Open(p, f)? Exit(p)>);
    nomre!(each <f. _ Close(f)>);
    nomre!(each <f. !Close(f)>);
    nomre!(each <f. Open(f) <k. Lock(f, k) Unlock(k)>>);
    nomre!(each <f. Open(f) <new k. Use(k)>>);
    nomre!(each <f. Open(f) Close(f)>*);
}
