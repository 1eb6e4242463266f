# A target that the plan leaves out.

string id
string reason
